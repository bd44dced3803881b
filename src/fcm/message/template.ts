import { InputError } from "../../errors.js";
import type { FieldNamer } from "../../parseInput.js";
import {
  type Filler,
  hasPlaceholders,
  jsonFiller,
  type Lookup,
  makesJson,
  namesIn,
  textFiller,
  urlFiller,
} from "../../placeholders.js";
import { mapBatches, type Recipient, type Source } from "../request/recipients.js";
import type { ParsedPush } from "../request/request.js";
import type { Translation } from "../request/types.js";
import { translationFor } from "./content.js";
import { refusalOf } from "./personal.js";
import { type PreparedSend, parsePush, preparePersonal } from "./prepare.js";

/** A recipient with its row's values, by column. */
export type TemplateRow = Recipient & { values?: Readonly<Record<string, string>> };

/** A push with `{column}` placeholders. */
export interface Template {
  /** The columns that it needs from each row. */
  columns: string[];
  prepare(rows: Source<readonly TemplateRow[]>): PreparedSend;
}

/** BCP 47's "undetermined". No locale that is looked up later can then translate only a part of a row's text. */
const NO_LOCALE = "und";

type Fill = (lookUp: Lookup, locale: string | undefined) => string | undefined;

const TEXT_FIELDS = ["title", "body"] as const;

function payloadFiller(template: string): Filler {
  if (makesJson(template)) return jsonFiller(template);
  throw new InputError(
    "INVALID_PAYLOAD",
    `The payload is not valid JSON once it is filled in. Write it like '{"id":{id},"name":"{name}"}'.`,
  );
}

/** A data value is filled as JSON or as a URL if its key or its own text says that it is one. */
function dataFiller(key: string, template: string): Filler {
  if (key === "payload" || makesJson(template)) return jsonFiller(template);
  const isUrl = /^(url|link|notification_url)$/.test(key) || /^(\/|[a-z][\w+.-]*:\/\/)/i.test(template);
  return isUrl ? urlFiller(template) : textFiller(template);
}

/** Fills the text of each row's own locale. */
function translatedFill(field: keyof Translation, { [field]: text, translations }: ParsedPush): Fill {
  const fillers = new Map<string, Filler>();
  return (lookUp, locale) => {
    const template = translationFor(translations, locale)?.[field] ?? text;
    if (template === undefined) return undefined;
    const fill = fillers.get(template) ?? textFiller(template);
    fillers.set(template, fill);
    return fill(lookUp);
  };
}

/** Moves every field that holds a placeholder out of the push, and into the entry that each row makes. */
export function parseTemplate(
  { badge, ...given }: Record<string, unknown>,
  nameField?: FieldNamer,
): Template {
  const columns = new Set<string>();
  const isTemplate = (text: unknown): text is string => {
    if (!hasPlaceholders(text)) return false;
    for (const column of namesIn(text)) columns.add(column);
    return true;
  };
  const fills: [string, Fill][] = isTemplate(badge) ? [["badge", textFiller(badge)]] : [];
  const push = parsePush(fills.length > 0 ? given : { ...given, badge }, nameField);

  for (const field of TEXT_FIELDS) {
    const holders = [push, ...Object.values(push.translations ?? {})];
    if (holders.filter((holder) => isTemplate(holder[field])).length === 0) continue;
    fills.push([field, translatedFill(field, structuredClone(push))]);
    for (const holder of holders) delete holder[field];
  }
  const fillsTranslations = push.translations && fills.some(([field]) => field !== "badge");
  for (const [field, fillerOf] of [["url", urlFiller] as const, ["payload", payloadFiller] as const]) {
    const template = push[field];
    if (!isTemplate(template)) continue;
    fills.push([field, fillerOf(template)]);
    delete push[field];
  }
  const dataFills = Object.entries(push.data ?? {}).flatMap(([key, template]): [string, Fill][] =>
    isTemplate(template) ? [[key, dataFiller(key, template)]] : [],
  );
  for (const [key] of dataFills) delete push.data?.[key];

  function entryOf({ token, kind, locale, values = {} }: TemplateRow): Record<string, unknown> {
    const lookUp: Lookup = (column) => values[column] ?? "";
    const filled = (some: [string, Fill][]): Record<string, unknown> => {
      const fields: Record<string, unknown> = {};
      for (const [name, fill] of some) fields[name] = fill(lookUp, locale);
      return fields;
    };
    const data = dataFills.length > 0 ? filled(dataFills) : undefined;
    return Object.assign(filled(fills), {
      [kind ?? "token"]: token,
      locale: locale ?? (fillsTranslations ? NO_LOCALE : undefined),
      data,
    });
  }

  return {
    columns: [...columns],
    prepare: (rows) =>
      preparePersonal(push, (read) =>
        mapBatches(rows, (row) => {
          try {
            return row.problem ? row : read(entryOf(row), row.row);
          } catch (error) {
            return { row: row.row, token: row.token, refusal: refusalOf(error) };
          }
        }),
      ),
  };
}
