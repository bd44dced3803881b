import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { Button, Form, TextField } from "./fields.js";

interface SearchProps {
  label: string;
  placeholder: string;
  /** What is searched for now. */
  value: string;
  onSearch(text: string): void;
  /** Further filters. */
  children?: ComponentChildren;
}

/** A search for an exact match, which starts on Enter. Emptying the field ends the search at once. */
export function Search({ label, placeholder, value, onSearch, children }: SearchProps): JSX.Element {
  const [typed, setTyped] = useState(value);
  useLayoutEffect(() => setTyped(value), [value]);
  const type = (text: string): void => {
    setTyped(text);
    if (!text) onSearch("");
  };
  return (
    <Form onSubmit={() => onSearch(typed.trim())}>
      <div class="toolbar">
        {children}
        <TextField label={label} placeholder={placeholder} isCode value={typed} onChange={type} />
        <Button>Search</Button>
      </div>
    </Form>
  );
}
