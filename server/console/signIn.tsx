import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "./data/api.js";
import { lastRefusal, setApiKey } from "./data/apiKey.js";
import { useAction } from "./data/hooks.js";
import { Button, Form, TextField } from "./ui/fields.js";
import { Problem } from "./ui/states.js";

export function SignIn(): JSX.Element {
  const [typed, setTyped] = useState("");
  const action = useAction();
  useEffect(() => {
    document.title = "Sign in · pushtap";
    document.querySelector("input")?.focus();
  }, []);
  const signIn = async (): Promise<void> => {
    const key = typed.trim();
    await call("GET", "/v1/setup", { key });
    setApiKey(key);
  };
  return (
    <main class="sign-in">
      <div class="card">
        <h1 class="brand">
          <img src="/console/icon.svg" alt="" /> pushtap
        </h1>
        <Form onSubmit={() => action.run(signIn)}>
          <TextField
            label="API key"
            type="password"
            hint="It is PUSHTAP_API_KEY, or else in the file .pushtap/api-key. It stays in this tab only."
            required
            isCode
            value={typed}
            onChange={setTyped}
          />
          <Problem message={action.error ?? (typed ? undefined : lastRefusal())} />
          <Button look="primary" isBusy={action.isBusy}>
            Open the console
          </Button>
        </Form>
      </div>
    </main>
  );
}
