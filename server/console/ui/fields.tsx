import type { ComponentChildren, JSX } from "preact";
import { useContext, useId } from "preact/hooks";
import { ReadOnly } from "../data/access.js";

interface Control<Value> {
  label: string;
  value: Value;
  onChange(value: NoInfer<Value>): void;
}

export interface TextProps extends Control<string> {
  hint?: string;
  placeholder?: string;
  type?: "text" | "password" | "datetime-local";
  /** Makes it a text area. */
  rows?: number;
  isCode?: boolean;
  required?: boolean;
  /** The browser refuses to submit the form because of this field. */
  onInvalid?(): void;
}

export function TextField({
  label,
  hint,
  rows,
  isCode,
  type = "text",
  onChange,
  ...rest
}: TextProps): JSX.Element {
  const id = useId();
  const shared = {
    ...rest,
    id,
    autocomplete: "off",
    ...(isCode && { class: "code", spellcheck: false, autocapitalize: "off" as const }),
    "aria-describedby": hint && `${id}-hint`,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => onChange(currentTarget.value),
  };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {rows ? <textarea {...shared} rows={rows} /> : <input {...shared} type={type as "text"} />}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface ChoiceProps<Value extends string> extends Control<Value> {
  /** The text that is shown for each value. */
  options: Record<Value, string>;
}

const entriesOf = <Value extends string>(options: Record<Value, string>): [Value, string][] =>
  Object.entries(options) as [Value, string][];

export const namedAsTheyAre = (values: readonly string[]): Record<string, string> =>
  Object.fromEntries(values.map((value) => [value, value]));

export function Select<Value extends string>({
  label,
  value,
  options,
  onChange,
}: ChoiceProps<Value>): JSX.Element {
  const id = useId();
  return (
    <div class="field select">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={({ currentTarget }) => onChange(currentTarget.value as Value)}>
        {entriesOf(options).map(([option, name]) => (
          <option key={option} value={option}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
}

/** Shows nothing unless there are several projects. */
export function ProjectSelect({
  projects,
  ...choice
}: Omit<Control<string>, "label"> & { projects: string[] }): JSX.Element | false {
  const options = { "": "Default", ...namedAsTheyAre(projects) };
  return projects.length > 1 && <Select label="Project" options={options} {...choice} />;
}

/** Radio buttons that look like one switch. */
export function Segments<Value extends string>({
  label,
  value,
  options,
  onChange,
}: ChoiceProps<Value>): JSX.Element {
  const group = useId();
  return (
    <fieldset class="segments" aria-label={label}>
      {entriesOf(options).map(([option, name]) => (
        <label key={option}>
          <input type="radio" name={group} checked={option === value} onChange={() => onChange(option)} />
          {name}
        </label>
      ))}
    </fieldset>
  );
}

export function Checkbox({ label, value, onChange }: Control<boolean>): JSX.Element {
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        checked={value}
        onChange={({ currentTarget }) => onChange(currentTarget.checked)}
      />
      {label}
    </label>
  );
}

interface ButtonProps {
  /** Without it, the button submits its form. */
  onClick?(): void;
  look?: "primary" | "danger";
  /** A busy button looks disabled but keeps the focus, which a disabled one would lose. */
  isBusy?: boolean;
  /** The button changes something on the server, so the read key cannot press it. */
  changes?: boolean;
  /** A fuller name, where several buttons read the same. */
  label?: string;
  children: ComponentChildren;
}

export function Button({ onClick, look, isBusy, changes, label, children }: ButtonProps): JSX.Element {
  const isForbidden = useContext(ReadOnly) && changes;
  // The server may answer between the two clicks of a double click.
  const actsOnce = changes || isBusy !== undefined;
  const click = (event: MouseEvent): void => {
    if (actsOnce && event.detail > 1) event.preventDefault();
    else onClick?.();
  };
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={look}
      aria-label={label}
      aria-disabled={isBusy}
      disabled={isForbidden}
      title={isForbidden ? "This key may only read." : undefined}
      onClick={click}
    >
      {children}
    </button>
  );
}

export function Form({ onSubmit, children }: { onSubmit(): void; children: ComponentChildren }): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return (
    <form class="stack" onSubmit={submit}>
      {children}
    </form>
  );
}
