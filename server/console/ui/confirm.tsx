import { render } from "preact";
import { Button } from "./fields.js";

/** Asks before a step that cannot be undone. "Go back" has the focus at first, and Escape also goes back. */
export function confirmStep(question: string, consequence: string, verb: string): Promise<boolean> {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.ariaLabel = question;
  render(
    <div class="stack">
      <h2>{question}</h2>
      <p class="dim">{consequence}</p>
      <div class="cluster end">
        <Button onClick={() => dialog.close()}>Go back</Button>
        <Button look="danger" onClick={() => dialog.close(verb)}>
          {verb}
        </Button>
      </div>
    </div>,
    dialog,
  );
  // The second click of the double click that opened the dialog must not answer it.
  dialog.addEventListener("click", (event) => event.detail > 1 && event.stopPropagation(), { capture: true });
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === verb);
    });
  });
}
