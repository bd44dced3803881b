import type { View } from "../../src/screens/view.js";
import type { Moment, Position } from "./nativeControls.js";

type Mistake = { mistake: string };

const EXAMPLES: Record<string, string> = {
  date: "2030-12-31",
  time: "23:59",
  "datetime-local": "2030-12-31T23:59",
};

export function positionFor({ attributes }: View, text: string): Position | Mistake {
  const [min, max, step] = [Number(attributes.min), Number(attributes.max), Number(attributes.step) || 0];
  const value = Number(text.trim() || Number.NaN);
  const steps = step && (value - min) / step;
  if (value >= min && value <= max && Math.abs(steps - Math.round(steps)) < 1e-6)
    return { value, min, max, step };
  return { mistake: `does not take "${text}": give it a number on its scale` };
}

export function momentFor({ attributes }: View, text: string): Moment | Mistake {
  const { type, min, max, lang, "data-style": style, "data-confirm": confirmLabel } = attributes;
  if (style !== "compact")
    return { mistake: `is a picker of the ${style} style, which on a real phone needs phone.withDriver` };
  const [hasDate, hasTime] = [type !== "time", type !== "date"];
  const whole = `${hasDate ? "" : "2000-01-01T"}${text}${hasTime ? "" : "T00:00"}`;
  const at = new Date(`${whole}Z`);
  if (at.toJSON()?.slice(0, 16) !== whole)
    return { mistake: `does not take "${text}": give it ${EXAMPLES[`${type}`]}` };
  const limit = (min && text < `${min}` && min) || (max && text > `${max}` && max);
  if (limit) return { mistake: `does not take "${text}": its limit is ${limit}` };
  return { at, hasDate, hasTime, locale: lang ? `${lang}` : undefined, confirmLabel: `${confirmLabel}` };
}
