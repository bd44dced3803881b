export const MAX_LINE_LENGTH = 1_000_000;

/** Cuts text into lines at LF, CRLF or CR. An endless line is cut short just past `MAX_LINE_LENGTH`. */
export class LineSplitter {
  #partial = "";
  #isAfterReturn = false;

  write(text: string): string[] {
    if (text === "") return [];
    const fresh = this.#isAfterReturn && text.startsWith("\n") ? text.slice(1) : text;
    this.#isAfterReturn = text.endsWith("\r");
    const lines = fresh.includes("\r") ? fresh.split(/\r\n?|\n/) : fresh.split("\n");
    lines[0] = this.#partial.length > MAX_LINE_LENGTH ? this.#partial : this.#partial + lines[0];
    this.#partial = lines.pop() ?? "";
    return lines;
  }

  end(): string[] {
    return this.#partial ? [this.#partial] : [];
  }
}
