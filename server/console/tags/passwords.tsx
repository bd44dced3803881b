import type { JSX } from "preact";
import { TextField } from "../ui/fields.js";

/** The tag password of the whole page. Whichever of its fields is filled in, every action uses it. */
export interface Password {
  value: string;
  onChange(value: string): void;
}

export function PasswordField({
  label = "Tag password",
  ...control
}: Password & { label?: string }): JSX.Element {
  return <TextField label={label} type="password" hint="Eight hex digits, or any text." {...control} />;
}

export function RepeatField(control: Password): JSX.Element {
  return (
    <TextField
      label="Repeat the password"
      type="password"
      hint="A typing mistake would lock you out."
      {...control}
    />
  );
}

/** Throws unless a new password was typed the same way twice. */
export function requireRepeated(password: string, repeated: string): void {
  if (password !== repeated) throw new Error("The two passwords differ. Type the new one in both fields.");
}
