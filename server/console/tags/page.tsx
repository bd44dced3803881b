import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Setup } from "../../routes/console.js";
import type { BatchView } from "../../station/shapes.js";
import type { StationView } from "../../station/sharedStation.js";
import { call } from "../data/api.js";
import { type Loadable, useAction, usePolled } from "../data/hooks.js";
import { Button, namedAsTheyAre, Select } from "../ui/fields.js";
import { Badge, Card, Page } from "../ui/layout.js";
import { Empty, Loaded, Problem } from "../ui/states.js";
import { BatchCard } from "./batch.js";
import { LiveTag } from "./liveTag.js";
import { MemoryMap } from "./memoryMap.js";
import { WriteForm } from "./writeForm.js";

/** Buttons that put a tag on the simulated reader and take it off. */
function SimulatedTagButtons({ chips, onMoved }: { chips: string[]; onMoved(): void }): JSX.Element {
  const [chip, setChip] = useState("ntag215");
  const action = useAction();
  const move = (method: string, body?: object): void =>
    action.run(() => call(method, "/v1/station/simulated-tag", { body }).then(onMoved));
  return (
    <>
      <div class="toolbar hand">
        <Select label="Simulated chip" options={namedAsTheyAre(chips)} value={chip} onChange={setChip} />
        <Button changes onClick={() => move("PUT", { chip })}>
          Present new tag
        </Button>
        <Button changes onClick={() => move("PUT", { again: true })}>
          Tap again
        </Button>
        <Button changes onClick={() => move("DELETE")}>
          Take off
        </Button>
      </div>
      <Problem message={action.error} />
    </>
  );
}

function Station(): JSX.Element {
  const station = usePolled<StationView>("/v1/station", 400);
  const latest = usePolled<{ batch: BatchView | null }>("/v1/station/batch", 500);
  const [chosen, setChosen] = useState("");
  const [value, onChange] = useState("");
  const password = { value, onChange };
  const isInBatch = latest.data?.batch?.state === "running";
  return (
    <Loaded from={station}>
      {({ readers, problem, simulated, simulatedChips }) => {
        const reader =
          readers.find(({ name }) => name === chosen) ??
          readers.find(({ card }) => card === "tag") ??
          readers[0];
        const tag = reader?.tag;
        const readerOptions = {
          "": "Whichever has a tag",
          ...namedAsTheyAre(readers.map(({ name }) => name)),
        };
        return (
          <div class="columns">
            <div class="column">
              <Card title="On the reader" actions={simulated && <Badge tone="warn">simulated</Badge>}>
                {readers.length > 1 && (
                  <Select label="Reader" options={readerOptions} value={chosen} onChange={setChosen} />
                )}
                {reader ? (
                  <LiveTag reader={reader} isInBatch={isInBatch} password={password} />
                ) : (
                  <Empty icon="tags" title={problem?.message ?? "No reader is connected"}>
                    {problem?.fix ?? "Plug one in, or check which reader the service was told to use."}
                  </Empty>
                )}
                {simulatedChips.length > 0 && (
                  <SimulatedTagButtons chips={simulatedChips} onMoved={station.refresh} />
                )}
              </Card>
              {tag?.memory && (
                <Card title="Memory map">
                  <MemoryMap {...tag.memory} isSecret={tag.records.some(({ type }) => type === "wifi")} />
                </Card>
              )}
            </div>
            <div class="column">
              <WriteForm tag={tag} reader={tag?.reader ?? (chosen || undefined)} password={password} />
              <BatchCard latest={latest} reader={chosen || undefined} password={password} />
            </div>
          </div>
        );
      }}
    </Loaded>
  );
}

export function TagsPage({ setup }: { setup: Loadable<Setup> }): JSX.Element {
  return (
    <Page title="Tags" lead="Read and write NFC tags at the station.">
      <Loaded from={setup}>
        {({ station }) =>
          station ? (
            <Station />
          ) : (
            <Card title="On the reader">
              <Empty icon="tags" title="The station is switched off">
                Start the service with its station switched on, for this computer's readers or a simulated
                one. <code>pushtap help serve</code> shows how.
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}
