import { expect, test } from "vitest";
import { ERROR_MEANINGS } from "../../src/errorCodes/index.js";
import { labErrors } from "../../src/errorCodes/lab.js";
import { OUTCOME_MEANINGS } from "../../src/errorCodes/outcomes.js";
import { packagePath } from "../../src/packagePath.js";

function table(meanings) {
  const rows = Object.keys(meanings)
    .sort()
    .map((code) => `| \`${code}\` | ${meanings[code].replaceAll("|", "\\|")} |`);
  return ["| Code | Meaning |", "|---|---|", ...rows].join("\n");
}

const PAGE = `# Error and outcome codes

Programs should branch on a code, because a released code keeps its name. The message beside it names the cause
and the next step, and its wording may change. The library exports the codes as constants, such as
\`OutcomeCode.UNREGISTERED\` and \`ErrorCode.INVALID_REQUEST\`.

## Outcomes

An outcome code says why one recipient's message was not accepted, or why a send is paused.

${table(OUTCOME_MEANINGS)}

## Errors

An error code says why a command, a call or a request was refused or failed.

${table(Object.fromEntries(Object.entries(ERROR_MEANINGS).filter(([code]) => !(code in labErrors))))}

## The lab's errors

The lab prints these beside their cause and its fix, and writes them into its reports:

${Object.keys(labErrors)
  .sort()
  .map((code) => `\`${code}\``)
  .join(", ")}.
`;

test("the page of codes lists each code", async () => {
  await expect(PAGE).toMatchFileSnapshot(packagePath("docs/errors.md"));
});
