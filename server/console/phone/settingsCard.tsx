import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../data/hooks.js";
import { Button, Checkbox, Form, Select, TextField } from "../ui/fields.js";
import { Card } from "../ui/layout.js";
import { Problem } from "../ui/states.js";
import type { PhoneProps } from "./sheets.js";

const STATUSES = { granted: "Allowed", denied: "Denied", not_determined: "Not asked yet" };
const PERMISSIONS = [
  ["notifications", "Notifications"],
  ["camera", "Camera"],
  ["location", "Location"],
  ["microphone", "Microphone"],
] as const;

export function SettingsCard({ state, act }: PhoneProps): JSX.Element {
  const [place, setPlace] = useState(`${state.position.latitude}, ${state.position.longitude}`);
  const [route, setRoute] = useState("");
  const action = useAction();
  const move = async (): Promise<void> => {
    const [, latitude, longitude] = /^\s*(-?[\d.]+)[,\s]+(-?[\d.]+)\s*$/.exec(place) ?? [];
    if (!longitude) throw new Error("Give a latitude and a longitude, such as 48.8584, 2.2945.");
    act({ type: "setPosition", latitude: Number(latitude), longitude: Number(longitude) });
  };
  const offline = (
    <Checkbox
      label="Offline"
      value={state.isOffline}
      onChange={(isOffline) => act({ type: "setOffline", isOffline })}
    />
  );
  return (
    <Card title="Settings" actions={offline}>
      <Form onSubmit={() => act({ type: "open", route })}>
        <div class="toolbar">
          <TextField
            label="Deep link's route"
            placeholder="/orders/42"
            required
            value={route}
            onChange={setRoute}
          />
          <Button>Open</Button>
        </div>
      </Form>
      <Form onSubmit={() => action.run(move)}>
        <div class="toolbar">
          <TextField label="Latitude, longitude" value={place} onChange={setPlace} />
          <Button>Move</Button>
        </div>
        <Problem message={action.error} />
      </Form>
      <div class="phone-permissions">
        {PERMISSIONS.map(([name, label]) => (
          <Select
            key={name}
            label={label}
            options={STATUSES}
            value={state.permissions[name]}
            onChange={(permission) => act({ type: "setPermission", name, permission })}
          />
        ))}
      </div>
    </Card>
  );
}
