import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { numeral } from "../ui/wording.js";

const WINDOW_MS = 60_000;
/** Counts rise a chunk at a time, so a shorter step would plot noise. */
const SHORTEST_STEP_MS = 900;

export interface Rate {
  at: number;
  perSecond: number;
}

/** How fast a count has grown from one answer of the server to the next, over the last minute. */
export function useRates<Data>(answer: Data | undefined, countOf: (answer: Data) => number): Rate[] {
  const [rates, setRates] = useState<Rate[]>([]);
  const previous = useRef<{ at: number; count: number } | undefined>(undefined);
  useEffect(() => {
    if (answer === undefined) return;
    const [at, count, last] = [performance.now(), countOf(answer), previous.current];
    if (last && at - last.at < SHORTEST_STEP_MS) return;
    previous.current = { at, count };
    if (!last) return;
    const perSecond = (Math.max(0, count - last.count) * 1000) / (at - last.at);
    setRates((old) => [...old.filter((rate) => rate.at >= at - WINDOW_MS), { at, perSecond }]);
  }, [answer]);
  return rates;
}

function roundedUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((step) => step * power >= value) ?? 10);
}

export function RatePlot({ rates }: { rates: readonly Rate[] }): JSX.Element {
  const { at: now = 0, perSecond: current = 0 } = rates.at(-1) ?? {};
  const peak = Math.max(0, ...rates.map(({ perSecond }) => perSecond));
  const top = roundedUp(Math.max(10, peak));
  const x = (at: number): number => 100 - (100 * (now - at)) / WINDOW_MS;
  const line = rates.map(({ at, perSecond }) => `${x(at)},${100 - (100 * perSecond) / top}`).join(" ");
  return (
    <figure class="plot">
      <figcaption class="spread">
        <span>
          <strong>{numeral(current)}</strong> messages a second
        </span>
        <span class="dim">peak {numeral(peak)}</span>
      </figcaption>
      <div class="plot-scale" aria-hidden="true">
        {[top, top / 2, 0].map((value) => (
          <small key={value}>{numeral(value)}</small>
        ))}
      </div>
      <svg
        viewBox="0 0 100 100"
        preserveAspectRatio="none"
        role="img"
        aria-label="Messages a second over the last minute"
      >
        <path class="plot-grid" d="M0 0H100M0 50H100M0 100H100" />
        <polygon points={`${x(rates[0]?.at ?? now)},100 ${line} 100,100`} />
        <polyline points={line} />
      </svg>
      <div class="plot-time" aria-hidden="true">
        <small>60 s ago</small>
        <small>now</small>
      </div>
    </figure>
  );
}
