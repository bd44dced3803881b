import { z } from "zod";
import { InputError } from "../../src/errors.js";

/** Something on the screen that waits for a person. */
export interface Prompt {
  id: number;
  kind: "dialog" | "permission" | "biometric" | "camera" | "gallery" | "scanner";
  title: string;
  message: string;
  buttons: readonly string[];
  /** What it takes besides a tap on a button. */
  takes?: "file" | "files" | "code";
  /** The media types that it takes, as in a file input's `accept`. */
  accept?: string;
}

const fileSchema = z.strictObject({ name: z.string().min(1), base64: z.base64() });

export const answerSchema = z.union([
  z.strictObject({ button: z.string() }),
  z.strictObject({ files: z.array(fileSchema).min(1) }),
  z.strictObject({ code: z.string(), format: z.string().optional() }),
]);

export type Answer = z.infer<typeof answerSchema>;
export type GivenFile = z.infer<typeof fileSchema>;

/** A prompt with what each answer does. A handler that throws leaves the prompt on the screen. */
export interface Question extends Omit<Prompt, "id"> {
  onButton(label: string, index: number): void;
  onFiles?(files: GivenFile[]): void;
  onCode?(code: string, format?: string): void;
  /** If true, only a button closes it. */
  staysOpen?: boolean;
}

/** The prompts and the toast that lie over the app. */
export class Prompts {
  readonly #stack = new Map<number, Question>();
  #lastId = 0;
  #toast: { text: string; milliseconds: number; firstSeenAt?: number } | undefined;

  /** The newest prompt covers the others. */
  get top(): Prompt | undefined {
    const [id, question] = [...this.#stack].at(-1) ?? [];
    if (!id || !question) return undefined;
    const { kind, title, message, buttons, takes, accept } = question;
    return { id, kind, title, message, buttons, takes, accept };
  }

  /** A toast's time runs from the first look at it, so that a test on a busy computer cannot miss it. */
  get toast(): string | undefined {
    if (!this.#toast) return undefined;
    this.#toast.firstSeenAt ??= Date.now();
    return Date.now() - this.#toast.firstSeenAt < this.#toast.milliseconds ? this.#toast.text : undefined;
  }

  ask(question: Question): void {
    this.#stack.set(++this.#lastId, question);
  }

  showToast(text: string, milliseconds: number): void {
    this.#toast = { text, milliseconds };
  }

  /** Answers the prompt on top. With `id`, the answer is refused if another prompt has taken its place. */
  answer(answer: Answer, id = this.top?.id): void {
    const question = id && id === this.top?.id && this.#stack.get(id);
    if (!question) throw new InputError("NOT_FOUND", "The phone shows no such prompt.");
    const { kind, buttons, takes, onButton, onFiles, onCode } = question;
    if ("button" in answer && buttons.includes(answer.button))
      onButton(answer.button, buttons.indexOf(answer.button));
    else if ("files" in answer && onFiles && (takes === "files" || answer.files.length === 1))
      onFiles(answer.files);
    else if ("code" in answer && onCode) onCode(answer.code, answer.format);
    else {
      const taken = takes ? [{ file: "one file", files: "files", code: "a code" }[takes]] : [];
      const choices = [...taken, ...buttons.map((label) => `"${label}"`)].join(" or ");
      throw new InputError("NOT_POSSIBLE", `The ${kind} prompt takes ${choices}.`);
    }
    if ("button" in answer || !question.staysOpen) this.#stack.delete(id);
  }

  /** Removes everything unanswered, as the end of the app's process does. */
  clear(): void {
    this.#stack.clear();
    this.#toast = undefined;
  }
}
