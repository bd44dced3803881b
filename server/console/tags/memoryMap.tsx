import type { JSX } from "preact";
import type { MemoryMap as Memory, MemoryRegion } from "../../../src/nfc/tags/memoryMap.js";
import { Scroller } from "../ui/layout.js";
import { counted } from "../ui/wording.js";

const BYTES_A_LINE = 8;

interface Cell {
  region: MemoryRegion;
  /** `??` where the chip does not let the byte be read. */
  hex: string;
}

interface Line {
  offset: number;
  cells: Cell[];
  /** How many equal lines follow, and are left out. */
  repeats: number;
}

function linesOf(regions: readonly MemoryRegion[]): Line[] {
  const all = regions.flatMap((region) =>
    Array.from({ length: region.length }, (_, at) => ({
      region,
      hex: region.hex?.slice(at * 2, at * 2 + 2) ?? "??",
    })),
  );
  const lines: Line[] = [];
  for (let offset = 0; offset < all.length; offset += BYTES_A_LINE) {
    const [cells, last] = [all.slice(offset, offset + BYTES_A_LINE), lines.at(-1)];
    const isRepeat = last?.cells.every(
      ({ region, hex }, at) => region === cells[at]?.region && hex === cells[at].hex,
    );
    if (last && isRepeat) last.repeats++;
    else lines.push({ offset, cells, repeats: 0 });
  }
  return lines;
}

function character({ hex }: Cell): string {
  const code = Number.parseInt(hex, 16);
  return code >= 0x20 && code < 0x7f ? String.fromCharCode(code) : "·";
}

function LineRows({ line: { offset, cells, repeats } }: { line: Line }): JSX.Element {
  return (
    <>
      <tr>
        <th scope="row">{offset.toString(16).padStart(4, "0")}</th>
        <td>
          {cells.map(({ region, hex }, at) => (
            <span key={at} data-region={region.kind} title={region.label}>
              {hex}
            </span>
          ))}
        </td>
        <td class="dim">{cells.map(character).join("")}</td>
      </tr>
      {repeats > 0 && (
        <tr>
          <td />
          <td class="dim" colSpan={2}>
            the same for {counted(repeats * BYTES_A_LINE, "byte")}
          </td>
        </tr>
      )}
    </>
  );
}

/** `isSecret` folds the bytes away, since they spell out a password. */
export function MemoryMap({ regions, blockSize, isSecret }: Memory & { isSecret: boolean }): JSX.Element {
  const kinds = [...new Map(regions.map(({ kind, label }) => [kind, label]))];
  const bytesOf = (wanted: string): number =>
    regions.reduce((sum, { kind, length }) => sum + (kind === wanted ? length : 0), 0);
  return (
    <>
      <div class="memory-strip" aria-hidden="true">
        {regions.map(({ kind, offset, length }) => (
          <span key={offset} data-region={kind} style={{ flexGrow: length }} />
        ))}
      </div>
      <ul class="legend">
        {kinds.map(([kind, label]) => (
          <li key={kind} data-region={kind}>
            {label} <small>{bytesOf(kind)} B</small>
          </li>
        ))}
      </ul>
      <details open={!isSecret}>
        <summary>Bytes</summary>
        <Scroller label="Bytes of the memory">
          <table class="memory">
            <caption class="dim">Offsets in hex. A page or block has {counted(blockSize, "byte")}.</caption>
            <tbody>
              {linesOf(regions).map((line) => (
                <LineRows key={line.offset} line={line} />
              ))}
            </tbody>
          </table>
        </Scroller>
      </details>
    </>
  );
}
