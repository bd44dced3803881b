import { useState } from "preact/hooks";
import type { SendSummary } from "../../../queues/sends/record.js";
import { call } from "../data/api.js";
import { confirmStep } from "../ui/confirm.js";

export interface Sending {
  /** The id of the latest send. */
  sentId?: string;
  /** Resolves with the send's id, or with nothing if the user would rather not send the same again. */
  send(body: object): Promise<string | undefined>;
}

/** Kept outside the components, since the draft too survives a visit to another page. */
let last = { text: "", key: "", isSent: false };

/** Sends each request once: a repeat of the last one asks first, and a retry after a lost answer keeps its key. */
export function useSending(): Sending {
  const [sentId, setSentId] = useState<string>();
  return {
    sentId,
    async send(body) {
      const text = JSON.stringify(body);
      const isRepeat = text === last.text && last.isSent;
      const consequence = "This is the message that you sent last, to the same recipients.";
      if (isRepeat && !(await confirmStep("Send it again?", consequence, "Send again"))) return undefined;
      // `randomUUID` is missing on plain HTTP.
      if (isRepeat || text !== last.text)
        last = { text, key: crypto.getRandomValues(new Uint32Array(4)).join("-"), isSent: false };
      const headers = { "idempotency-key": last.key };
      const { id } = await call<SendSummary>("POST", "/v1/sends", { body, headers });
      last.isSent = true;
      setSentId(id);
      return id;
    },
  };
}
