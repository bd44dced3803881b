import type { JSX } from "preact";
import type { NdefRecord } from "../../../src/ndef/index.js";
import type { StationReading } from "../../../src/nfc/station.js";
import type { LiveReader } from "../../station/liveTags.js";
import { Badge, Bar } from "../ui/layout.js";
import { Announced, Empty, Loading, Warnings } from "../ui/states.js";
import { numeral } from "../ui/wording.js";
import type { Password } from "./passwords.js";
import { RECORD_KINDS } from "./recordKinds.js";
import { TagActions } from "./tagActions.js";

const KINDS = new Map(Object.entries(RECORD_KINDS));

/** A tag may come from anyone, so even a link is shown as text. */
function RecordRow({ record }: { record: NdefRecord }): JSX.Element {
  const { type, ...rest } = record;
  const kind = KINDS.get(type);
  const fields = Object.entries(record.type === "vcard" ? { ...record.vcard, extra: record.extra } : rest);
  return (
    <li class="record">
      <Badge tone="info">{kind?.name ?? type}</Badge>
      <dl class="facts">
        {fields.map(
          ([name, value]) =>
            value !== undefined &&
            value !== "" && (
              <div key={name}>
                <dt>{kind?.fields.find((field) => field.name === name)?.label ?? name}</dt>
                <dd>
                  {name === "password" ? (
                    <details>
                      <summary>Show</summary>
                      <code>{value}</code>
                    </details>
                  ) : (
                    <bdi>{typeof value === "string" ? value : JSON.stringify(value)}</bdi>
                  )}
                </dd>
              </div>
            ),
        )}
      </dl>
    </li>
  );
}

function Contents({ tag, password }: { tag: StationReading; password: Password }): JSX.Element {
  const { reader, state, records, problem, tagInfo } = tag;
  const { capacity, usedSize } = tagInfo;
  return (
    <>
      {capacity > 0 && (
        <div class="size">
          <Bar label="Used memory" total={capacity} parts={[["info", usedSize]]} />
          <small>
            {numeral(usedSize)} of {numeral(capacity)} bytes
          </small>
        </div>
      )}
      <Warnings warnings={problem ? [problem] : []} />
      {records.length > 0 && (
        <ul class="rows" aria-label="Records">
          {records.map((record, index) => (
            <RecordRow key={index} record={record} />
          ))}
        </ul>
      )}
      {records.length === 0 && !problem && (
        <p class="dim">
          {state === "blank"
            ? "This tag is blank: it is not formatted for NDEF."
            : "This tag holds no records."}
        </p>
      )}
      <TagActions reader={reader} tag={tag} password={password} />
    </>
  );
}

function Access({ tag: { tagInfo, protection, mirror, sun } }: { tag: StationReading }): JSX.Element {
  const restriction = protection ? `${protection}-protected` : "read-only";
  return (
    <div class="cluster">
      {mirror && <Badge tone="info">mirror: {mirror}</Badge>}
      {sun && <Badge tone="info">signs its link</Badge>}
      <Badge tone={tagInfo.isWritable ? "good" : "warn"}>
        {tagInfo.isWritable ? "writable" : restriction}
      </Badge>
    </div>
  );
}

export function LiveTag({
  reader,
  isInBatch,
  password,
}: {
  reader: LiveReader;
  isInBatch: boolean;
  password: Password;
}): JSX.Element {
  const { name, card, tag, error } = reader;
  if (isInBatch)
    return (
      <Empty icon="tags" title="A batch is using the reader">
        Hold each tag on {name} in turn.
      </Empty>
    );
  return (
    <>
      <Announced>
        {card !== "tag" && (
          <Empty icon="tags" title="No tag">
            Hold one flat on {name}.
          </Empty>
        )}
        {card === "tag" && !tag && !error && <Loading>Reading the tag…</Loading>}
        {error && <p class="notice bad">{error.message}</p>}
        {tag && (
          <div class="spread">
            <p>
              <strong class="large">{tag.chip}</strong>
              <br />
              <small>
                <code>{tag.tagId}</code> on {name}
              </small>
            </p>
            {tag.state === "ndef" && <Access tag={tag} />}
          </div>
        )}
      </Announced>
      {tag && <Contents key={tag.tagId} tag={tag} password={password} />}
      {error?.message.includes("password") && <TagActions reader={name} password={password} />}
    </>
  );
}
