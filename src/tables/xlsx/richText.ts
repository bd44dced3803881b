/** Gathers the text of a string or cell from its runs, without the phonetic hints of Japanese. */
export class RichText {
  #text = "";
  #isInText = false;
  #isInHint = false;

  open(name: string): void {
    if (name === "t" || name === "v") this.#isInText = !this.#isInHint;
    else if (name === "rPh") this.#isInHint = true;
  }

  add(text: string): void {
    if (this.#isInText) this.#text += text;
  }

  close(name: string): void {
    this.#isInText = false;
    if (name === "rPh") this.#isInHint = false;
  }

  /** Gives the text so far and starts anew. Excel spells control characters as `_x000D_`. */
  take(): string {
    const text = this.#text;
    this.#text = "";
    if (!text.includes("_x")) return text;
    // A token can hold such a run by chance, and not every writer escapes it, so only controls and `_` count.
    return text
      .replace(/_x(00[01][\dA-F]|005F)_/gi, (_, code: string) =>
        String.fromCharCode(Number.parseInt(code, 16)),
      )
      .replaceAll("\r\n", "\n");
  }
}
