import { AppFailure, LabFault } from "../core/labFault.js";
import type { CommandResult, ProbeCommand } from "../events/probeReports.js";
import type { AppiumLink } from "./appiumLink.js";
import type { Screen } from "./screen.js";
import type { TestScope } from "./testScope.js";

/** Opening this route makes the probe fetch its commands. */
const COMMANDS_ROUTE = "/_pushtap/commands";

function probeFault(problem: string, advice = ""): LabFault {
  return new LabFault("PROBE_SILENT", `The probe ${problem}. ${advice}`.trim());
}

/** Reaches the probe through the page or, where there may be none, through a deep link. */
export class ProbeLink {
  readonly #test: TestScope;
  readonly #screen: Screen;
  readonly #link: AppiumLink;

  constructor(test: TestScope, screen: Screen, link: AppiumLink) {
    this.#link = link;
    this.#test = test;
    this.#screen = screen;
  }

  /** Tells the probe where to report, and waits for it to confirm. A reinstall deletes the pairing. */
  async pair(): Promise<void> {
    const { plan, services, until } = this.#test;
    const { system: platform, webView } = this.#link;
    const pairing = await services.offerPairing();
    if (!pairing) return;
    const { id, route } = pairing;
    if (plan.hasNativeScreens) await this.#link.openRoute(route);
    else {
      await this.#screen.page();
      const { status } = await webView.request(route);
      if (status === 404) throw probeFault("is not in the app, or the build has no PUSHTAP_PROBE_KEY");
      if (status === 403)
        throw probeFault("has a different PUSHTAP_PROBE_KEY, or the phone's clock is wrong");
    }
    const outcome = await until("event", async () =>
      (await services.isPaired(id)) ? "paired" : (await platform.allowLocalNetwork()) && "allowed",
    );
    if (outcome === "paired") return;
    // iOS asks at the app's first connection to the local network, and that connection fails.
    if (outcome === "allowed") return this.pair();
    // A link gives no answer that would tell these causes apart.
    const otherCauses = plan.hasNativeScreens
      ? "is not in the app, has another key, gets no app.scheme link, or "
      : "";
    throw probeFault(
      `${otherCauses}does not reach the lab. Check probe.host, the phone's network and the firewall`,
      await platform.localNetworkAdvice(),
    );
  }

  async takesCommands(): Promise<boolean> {
    return (await this.#test.services.probeStatus())?.takesCommands === true;
  }

  /** Has the probe run a command, and resolves with the command's id without waiting for the result. */
  async send(command: ProbeCommand): Promise<string> {
    const { isNative } = await this.#screen.current();
    const id = await this.#test.services.queueCommand(command);
    if (isNative) await this.#link.openRoute(COMMANDS_ROUTE);
    else await this.#link.webView.send(COMMANDS_ROUTE);
    return id ?? "";
  }

  async run(command: ProbeCommand): Promise<CommandResult> {
    const id = await this.send(command);
    const result = await this.#test.until("screen", () => this.#test.services.takeCommandResult(id));
    if (result) return result;
    throw new AppFailure("NO_REPLY", `The app did not answer ${command.method}. It may be showing an error.`);
  }
}
