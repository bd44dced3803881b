export const MAX_LINE_LENGTH = 1_000_000;

/** Cuts text into lines at LF, CRLF or CR. An endless line is cut short just past `MAX_LINE_LENGTH`. */
export class LineSplitter {
  #partial = "";
  /** What the next text may start with that is not content: a byte-order mark, or the LF of a CRLF. */
  #skip: string | undefined = "\ufeff";

  write(text: string): string[] {
    if (text === "") return [];
    const fresh = text[0] === this.#skip ? text.slice(1) : text;
    this.#skip = text.endsWith("\r") ? "\n" : undefined;
    const lines = fresh.includes("\r") ? fresh.split(/\r\n?|\n/) : fresh.split("\n");
    lines[0] = this.#partial.length > MAX_LINE_LENGTH ? this.#partial : this.#partial + lines[0];
    this.#partial = lines.pop() ?? "";
    return lines;
  }

  end(): string[] {
    return this.#partial ? [this.#partial] : [];
  }
}
