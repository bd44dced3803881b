import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { StationReading } from "../../../src/nfc/station.js";
import { call } from "../data/api.js";
import { useAction } from "../data/hooks.js";
import { confirmStep } from "../ui/confirm.js";
import { Button } from "../ui/fields.js";
import { Announced, Problem, Warnings } from "../ui/states.js";
import { type Password, PasswordField, RepeatField, requireRepeated } from "./passwords.js";
import { confirmLock } from "./writeOptions.js";

interface ActionProps {
  reader: string;
  /** Missing if the tag is unreadable, perhaps for lack of its password. */
  tag?: StationReading;
  password: Password;
}

/** What can be done to the tag on the reader. */
export function TagActions({ reader, tag, password }: ActionProps): JSX.Element {
  const [isChanging, setIsChanging] = useState(false);
  const [fresh, setFresh] = useState("");
  const [repeated, setRepeated] = useState("");
  const [outcome, setOutcome] = useState<{ done?: string; warnings?: string[] }>({});
  const action = useAction();
  const { isWritable = false, usedSize = 0, canMakeReadOnly = false } = tag?.tagInfo ?? {};
  const isProtected = !tag || tag.protection !== undefined;
  const takesPassword = isProtected || (isWritable && /NTAG21|Ultralight EV1/.test(tag.chip));

  const change = async (name: string, fields: object = {}, done?: string): Promise<void> => {
    setOutcome({});
    const body = {
      reader,
      tagId: tag?.tagId,
      tagPassword: password.value || undefined,
      timeout: 1,
      ...fields,
    };
    const { warnings } = await call<{ warnings?: string[] }>("POST", `/v1/station/${name}`, { body });
    setOutcome({ done, warnings });
  };
  const erase = async (): Promise<void> => {
    const effect = tag?.sun
      ? "Its link is removed, and it gets the factory's keys back."
      : "Its records are removed.";
    if (await confirmStep("Erase this tag?", `${effect} It can be written again.`, "Erase"))
      await change("erase", { sun: tag?.sun });
  };
  const lock = async (): Promise<void> => {
    if (await confirmLock("this tag")) await change("lock");
  };
  const savePassword = async (): Promise<void> => {
    if (fresh === "") throw new Error("Type the new password first.");
    requireRepeated(fresh, repeated);
    const oldTagPassword = (isProtected && password.value) || undefined;
    const protect = tag ? tag.protection : "read";
    await change("protect", { tagPassword: fresh, oldTagPassword, protect }, "The tag has its new password.");
    password.onChange(fresh);
    toggle();
  };
  const toggle = (): void => {
    setIsChanging(!isChanging);
    setFresh("");
    setRepeated("");
  };
  const button = (label: string, run: () => Promise<void>): JSX.Element => (
    <Button changes isBusy={action.isBusy} onClick={() => action.run(run)}>
      {label}
    </Button>
  );
  return (
    <>
      {isProtected && <PasswordField {...password} />}
      {isChanging && (
        <>
          <div class="fields">
            <PasswordField label="New password" value={fresh} onChange={setFresh} />
            <RepeatField value={repeated} onChange={setRepeated} />
          </div>
          <p class="dim">Without it, the tag can never be written again. Keep a copy.</p>
        </>
      )}
      <Problem message={action.error} />
      <Announced>
        {outcome.done && !isChanging && <p class="notice good">{outcome.done}</p>}
        <Warnings warnings={outcome.warnings} />
      </Announced>
      {(isWritable || isProtected || tag.sun) && (
        <div class="cluster">
          {takesPassword && (
            <Button changes onClick={toggle}>
              {isChanging ? "Cancel" : isProtected ? "Change password" : "Set password"}
            </Button>
          )}
          {isChanging ? (
            button("Save password", savePassword)
          ) : (
            <>
              {isProtected && button("Remove password", () => change("unprotect"))}
              {usedSize > 0 && button("Erase tag", erase)}
              {usedSize > 0 && (canMakeReadOnly || isProtected) && button("Lock tag", lock)}
            </>
          )}
        </div>
      )}
    </>
  );
}
