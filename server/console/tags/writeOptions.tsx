import type { ComponentChildren, JSX } from "preact";
import type { Mirror, Protection } from "../../../src/nfc/tags/tag.js";
import { confirmStep } from "../ui/confirm.js";
import { Checkbox, Select } from "../ui/fields.js";
import { type Password, PasswordField, RepeatField, requireRepeated } from "./passwords.js";

/** The options of a write or a batch, as they are chosen. */
export interface OptionsDraft {
  template: boolean;
  mirror: Mirror | "";
  sun: boolean;
  onlyEmpty: boolean;
  protect: Protection | "";
  repeatedPassword: string;
  lock: boolean;
}

export const NO_OPTIONS: OptionsDraft = {
  template: false,
  mirror: "",
  sun: false,
  onlyEmpty: false,
  protect: "",
  repeatedPassword: "",
  lock: false,
};
const MIRRORS = { "": "Nothing", uid: "{uid}", counter: "{counter}", both: "{uid}x{counter}" };
const PROTECTIONS = { "": "Leave as it is", write: "For writing", read: "For reading too" };

/** The options that are chosen, without any password. */
export function chosenOptions({ repeatedPassword: _, ...draft }: OptionsDraft): Partial<OptionsDraft> {
  return Object.fromEntries(Object.entries(draft).filter(([, value]) => value));
}

/** The request's fields. Throws if a new password was not typed twice. */
export function optionFields(draft: OptionsDraft, password: Password): object {
  if (draft.protect) requireRepeated(password.value, draft.repeatedPassword);
  return { ...chosenOptions(draft), tagPassword: password.value || undefined };
}

export function confirmLock(what: string): Promise<boolean> {
  return confirmStep(`Lock ${what}?`, "A locked tag can never be written, erased or unlocked again.", "Lock");
}

interface OptionsProps {
  draft: OptionsDraft;
  onChange(draft: OptionsDraft): void;
  password: Password;
  /** What a template fills in. */
  placeholders: string;
  /** Unfolds the options, as when they were filled in from an earlier run. */
  isOpen?: boolean;
  /** Shown while the template is switched on. */
  children?: ComponentChildren;
}

export function OptionFields({
  draft,
  onChange,
  password,
  placeholders,
  isOpen,
  children,
}: OptionsProps): JSX.Element {
  const control = <Name extends keyof OptionsDraft>(
    name: Name,
  ): { value: OptionsDraft[Name]; onChange(value: OptionsDraft[Name]): void } => ({
    value: draft[name],
    onChange: (value) => onChange({ ...draft, [name]: value }),
  });
  return (
    <details open={isOpen}>
      <summary>Template, password and lock</summary>
      <div class="stack tag-options">
        <Checkbox
          label={`Use as a template: fill in ${placeholders} for each tag.`}
          value={draft.template}
          onChange={(template) => onChange({ ...draft, template, mirror: "" })}
        />
        {draft.template && children}
        {draft.template && !draft.sun && (
          <Select label="An NTAG21x fills in at each tap" options={MIRRORS} {...control("mirror")} />
        )}
        <Checkbox label="Refuse a tag that holds a message." {...control("onlyEmpty")} />
        {!draft.sun && (
          <>
            <div class="fields">
              <PasswordField {...password} />
              <Select label="Demand the password" options={PROTECTIONS} {...control("protect")} />
              {draft.protect && <RepeatField {...control("repeatedPassword")} />}
            </div>
            <Checkbox label="Lock after writing. That cannot be undone." {...control("lock")} />
          </>
        )}
      </div>
    </details>
  );
}

/** A signing tag has its own keys and counter, so it takes no mirror, password or lock. */
export function SignedLinkField({ draft, onChange }: Pick<OptionsProps, "draft" | "onChange">): JSX.Element {
  return (
    <Checkbox
      label="Sign the link at each tap. That needs an NTAG 424 DNA."
      value={draft.sun}
      onChange={(sun) => onChange({ ...draft, sun, mirror: "", protect: "", lock: false })}
    />
  );
}
