import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answer, Prompt } from "../../../simulators/phone/prompts.js";
import type { Action, PhoneState } from "../../phone/shapes.js";
import { Button, Form, TextField } from "../ui/fields.js";

export interface PhoneProps {
  state: PhoneState;
  act(action: Action): void;
}

function Sheet({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="handset-scrim">
      <div class="handset-sheet" role="alertdialog" aria-label={title || "Dialog"}>
        <strong dir="auto">{title}</strong>
        {children}
      </div>
    </div>
  );
}

function contentOf(file: File): Promise<{ name: string; base64: string }> {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: reject });
    reader.onload = () => resolve({ name: file.name, base64: String(reader.result).replace(/^[^,]*,?/, "") });
    reader.readAsDataURL(file);
  });
}

function PromptSheet({ prompt, answer }: { prompt: Prompt; answer(answer: Answer): void }): JSX.Element {
  const { title, message, buttons, takes, accept } = prompt;
  const [code, setCode] = useState("");
  const scan = (): void => {
    answer({ code });
    setCode("");
  };
  const pick = async (files: FileList | null): Promise<void> => {
    if (files?.length) answer({ files: await Promise.all(Array.from(files, contentOf)) });
  };
  return (
    <Sheet title={title}>
      {message && <p dir="auto">{message}</p>}
      {takes === "code" && (
        <Form onSubmit={scan}>
          <TextField label="The code's content" required value={code} onChange={setCode} />
          <Button look="primary">Scan</Button>
        </Form>
      )}
      {takes?.startsWith("file") && (
        <input
          type="file"
          aria-label="Choose a file"
          accept={accept}
          multiple={takes === "files"}
          onChange={({ currentTarget }) => pick(currentTarget.files)}
        />
      )}
      {buttons.map((button) => (
        <Button key={button} onClick={() => answer({ button })}>
          {button}
        </Button>
      ))}
    </Sheet>
  );
}

/** What the system puts over the app: a prompt, the address for which the app was left, or a scan. */
export function SystemSheet({ state, act }: PhoneProps): JSX.Element | false {
  const { prompt, outside, isScanning, platform } = state;
  if (prompt) {
    const answer = (given: Answer): void => act({ type: "answer", id: prompt.id, answer: given });
    return <PromptSheet key={prompt.id} prompt={prompt} answer={answer} />;
  }
  if (outside) {
    return (
      <Sheet title="Leaving the app">
        <p>A phone opens this in another app:</p>
        {/^https?:/.test(outside) ? (
          <a href={outside} target="_blank" rel="noreferrer">
            {outside}
          </a>
        ) : (
          <code>{outside}</code>
        )}
        <Button onClick={() => act({ type: "back" })}>Back to the app</Button>
      </Sheet>
    );
  }
  const cancel = <Button onClick={() => act({ type: "cancelScan" })}>Cancel</Button>;
  if (platform === "ios") return isScanning && <Sheet title="Ready to scan">{cancel}</Sheet>;
  // Android scans without a sheet, so the app stays within reach.
  return isScanning && <p class="handset-toast scan">Ready to scan {cancel}</p>;
}
