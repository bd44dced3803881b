import type { JSX } from "preact";
import { Button } from "../ui/fields.js";
import { AppFrame } from "./appFrame.js";
import { type PhoneProps, SystemSheet } from "./sheets.js";

/** The items of version 3's native bars, which are no part of the page. */
function BarItems({ state, act }: PhoneProps): JSX.Element | false {
  return (
    !state.isNativeScreen &&
    state.nativeItems.length > 0 && (
      <div class="handset-items">
        {state.nativeItems.map((label) => (
          <Button key={label} onClick={() => act({ type: "press", label })}>
            {label}
          </Button>
        ))}
      </div>
    )
  );
}

function HomeScreen({ state, act }: PhoneProps): JSX.Element {
  return (
    <div class="handset-home">
      <p class="phone-clock">{new Date().toLocaleTimeString([], { timeStyle: "short" })}</p>
      <Notifications state={state} act={act} />
      <button type="button" class="handset-icon" onClick={() => act({ type: "open" })}>
        <span aria-hidden="true">{[...state.appName][0]}</span>
        {state.appName}
      </button>
    </div>
  );
}

function Notifications({ state, act }: PhoneProps): JSX.Element {
  return (
    <ul class="handset-notifications" aria-label="Notifications">
      {state.notifications.toReversed().map(({ id, title, body }) => (
        <li key={id}>
          <button type="button" class="phone-alert" onClick={() => act({ type: "tapNotification", id })}>
            <small>{state.appName}</small>
            <strong dir="auto">{title}</strong>
            <span dir="auto">{body}</span>
          </button>
        </li>
      ))}
    </ul>
  );
}

export function Handset(props: PhoneProps): JSX.Element {
  const { appState, route, toast, isOffline, prompt, outside } = props.state;
  const isInFront = appState === "foreground";
  return (
    <section class="handset" aria-label="Screen">
      <p class="handset-bar clipped">
        {isOffline && "Offline · "}
        {isInFront && route}
      </p>
      <AppFrame isWithinReach={isInFront && !prompt && !outside} />
      {isInFront && <BarItems {...props} />}
      {isInFront ? <SystemSheet {...props} /> : <HomeScreen {...props} />}
      <p role="status" class="handset-toast" dir="auto">
        {toast}
      </p>
    </section>
  );
}
