import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Action, PhoneState } from "../../phone/shapes.js";
import { call } from "../data/api.js";
import { usePolled } from "../data/hooks.js";
import { Button } from "../ui/fields.js";
import { Badge, Page } from "../ui/layout.js";
import { Loaded, Problem } from "../ui/states.js";
import { PLATFORM_NAMES } from "../ui/wording.js";
import { PushCard, TagsCard } from "./cards.js";
import { Handset } from "./handset.js";
import { SettingsCard } from "./settingsCard.js";
import type { PhoneProps } from "./sheets.js";
import { TimelineCard } from "./timelineCard.js";

const APP_STATES = {
  foreground: "In front",
  background: "In the background",
  killed: "Killed",
  stopped: "Stopped",
};

function Controls({ state, act }: PhoneProps): JSX.Element {
  return (
    <div class="handset-keys">
      <Button onClick={() => act({ type: "back" })}>Back</Button>
      <Button onClick={() => act({ type: "home" })}>Home</Button>
      <Button onClick={() => act({ type: "kill" })}>Kill</Button>
      <Button onClick={() => act({ type: "update", route: state.route })}>Reload code</Button>
    </div>
  );
}

export function PhonePage(): JSX.Element {
  const phone = usePolled<PhoneState>("/v1/phone", 250);
  const [refusal, setRefusal] = useState<string>();
  const act = (body: Action): void => {
    setRefusal(undefined);
    call("POST", "/v1/phone/actions", { body }).then(phone.refresh, ({ message }: Error) =>
      setRefusal(message),
    );
  };
  const badges = phone.data && (
    <>
      <Badge tone="warn">Virtual {PLATFORM_NAMES[phone.data.platform]}</Badge>
      <Badge tone={phone.data.appState === "foreground" ? "good" : "neutral"}>
        {APP_STATES[phone.data.appState]}
      </Badge>
    </>
  );
  return (
    <Page title="Phone" lead="Your app's own PHP and pages, on a virtual phone." actions={badges}>
      <Loaded from={phone}>
        {(state) => (
          <div class="phone-page">
            <div class="stack phone-hand">
              <Handset state={state} act={act} />
              <Controls state={state} act={act} />
              <Problem message={refusal} />
            </div>
            <div class="phone-cards">
              <TimelineCard timeline={state.timeline} />
              <div class="stack">
                <PushCard state={state} act={act} />
                <TagsCard state={state} act={act} />
                <SettingsCard state={state} act={act} />
              </div>
            </div>
          </div>
        )}
      </Loaded>
    </Page>
  );
}
