import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { Projects } from "../../src/fcm/account/projects.js";
import { fcmSettings } from "../../src/fcm/account/settings.js";
import {
  emptySummary,
  problemOf,
  type RecipientResult,
  type Summary,
} from "../../src/fcm/request/outcome.js";
import { type RecipientBatches, tokenBatches, tokenScreen } from "../../src/fcm/request/recipients.js";
import { projectSchema, topicSchema, userSchema } from "../../src/fcm/request/request.js";
import {
  type ChangeOptions,
  type SubscriptionAction,
  type SubscriptionResult,
  TopicClient,
} from "../../src/fcm/topics/client.js";
import { parseInput } from "../../src/parseInput.js";
import { type CommandModule, collect, parseFlags } from "../command.js";
import { INTERRUPTED, interruption } from "../interruption.js";
import { PROJECT_FLAG } from "./projectFlag.js";
import { Report } from "./send/report.js";
import { countsText, exitCodeOf, NOBODY, printSummary } from "./summaries.js";
import { declareTokenFileFlags, openTokenFile, stopReadingPipe, tokenFileFlags } from "./tokenFile.js";

const flagsSchema = z.object({
  ...tokenFileFlags,
  tokens: z.string().optional(),
  user: z.array(userSchema).optional(),
  report: z.string().optional(),
  project: projectSchema.optional(),
});

interface Run {
  change(tokens: string[]): Promise<SubscriptionResult[]>;
  signal: AbortSignal;
  report: Report;
  onProgress(summary: Summary): void;
}

const NOT_REACHED = { outcome: "pending", ...problemOf("INTERRUPTED") } as const;

type RowResult = { row: number } & (SubscriptionResult | Exclude<RecipientResult, { outcome: "accepted" }>);

function count(result: RowResult, summary: Summary, report: Report): void {
  summary.total++;
  summary[result.outcome]++;
  report.add(result.outcome === "accepted" ? { ...result, messageId: "" } : result);
}

function countResults(results: SubscriptionResult[], report: Report): Summary {
  const summary = emptySummary();
  for (const [index, result] of results.entries()) count({ row: index + 1, ...result }, summary, report);
  return summary;
}

async function changeAll(
  batches: RecipientBatches,
  { change, signal, report, onProgress }: Run,
): Promise<Summary> {
  const summary = emptySummary();
  const screen = tokenScreen();
  for await (const batch of batches) {
    const refusals = batch.map(screen);
    const tokens = batch.filter((_, index) => !refusals[index]).map(({ token }) => token);
    const results = (signal.aborted ? [] : await change(tokens)).values();
    for (const [index, { row, token }] of batch.entries()) {
      const result = refusals[index] ?? results.next().value ?? NOT_REACHED;
      count({ row, token, ...result }, summary, report);
    }
    onProgress(summary);
  }
  return summary;
}

export function subscriptionCommand(change: SubscriptionAction): CommandModule {
  return {
    declare: (program) =>
      declareTokenFileFlags(
        program
          .argument("<topic>", "the topic's name")
          .argument("[token...]", "FCM tokens")
          .option("--tokens <file>", "a list, CSV, TSV or xlsx file of tokens; - for stdin"),
      )
        .option("--user <id>", "a user, whose devices follow from now on; repeatable", collect)
        .option("--report <file>", "write a CSV row per token")
        .option(...PROJECT_FLAG),
    examples: [
      `fcm:${change} news TOKEN`,
      `fcm:${change} news --tokens users.csv`,
      `fcm:${change} news --user 42`,
    ],

    async run({ args: [name, ...listed], flags: given, environment, output }) {
      const flags = parseFlags(flagsSchema, given);
      const topic = parseInput(topicSchema, name, "INVALID_TOPIC");
      if ([listed[0], flags.tokens, flags.user].filter((given) => given !== undefined).length !== 1) {
        throw new InputError(
          "INVALID_FLAGS",
          "Give one of: tokens after the topic, --tokens FILE, or --user ID.",
        );
      }
      const projects = new Projects(environment);
      const client = new TopicClient(
        projects.account(projects.nameOf(flags.project)),
        fcmSettings(environment),
      );
      const table = flags.tokens === undefined ? undefined : await openTokenFile(flags.tokens, flags, output);
      const report = new Report(output, { path: flags.report, source: flags.tokens, listsRows: true });
      const signal = interruption();
      stopReadingPipe(table, signal);
      const options: ChangeOptions = {
        signal,
        retryForMs: Infinity,
        onRetry: ({ message }, waitMs) =>
          output.note(`${message} Trying again in ${Math.ceil(waitMs / 1000)} s.`),
      };
      const run: Run = {
        change: (tokens) => client.changeTokens(change, topic, tokens, options),
        onProgress: (summary) => output.progress(countsText(summary), table?.fraction),
        signal,
        report,
      };
      try {
        const users = [...new Set(flags.user)];
        const summary = flags.user
          ? await (await import("./registry.js")).withRegistry(environment, flags.project, async (registry) =>
              countResults(await registry.topics.change(change, topic, users, options), report),
            )
          : await changeAll(table ?? tokenBatches(listed), run);
        if (summary.total === 0) output.warn(NOBODY);
        printSummary(output, summary);
        if (signal.aborted) return INTERRUPTED;
        return exitCodeOf(summary);
      } finally {
        client.close();
        report.close();
      }
    },
  };
}
