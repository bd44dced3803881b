import { z } from "zod";
import { phpList } from "../../src/fcm/request/phpShapes.js";
import { topicSchema, userSchema } from "../../src/fcm/request/request.js";
import type { Api, ApiContext } from "../api.js";
import { problemSchema, projectQuery } from "../shapes.js";

const MAX_TOKENS = 10_000;
const MAX_BODY_BYTES = 4 * 1024 * 1024;

const bodySchema = z
  .strictObject({
    // `pluck('push_token')` gives null for users without one.
    tokens: phpList(z.string().trim().nullable(), MAX_TOKENS).optional(),
    user: userSchema.optional().describe("The topic follows this user from device to device"),
    users: phpList(userSchema, MAX_TOKENS).optional(),
  })
  .refine((body) => Object.keys(body).length === 1, "give exactly one of tokens, user, users");

const resultSchema = problemSchema
  .partial()
  .extend({ token: z.string(), outcome: z.enum(["accepted", "dead", "failed"]) });

export function topicRoutes(app: Api, { store }: ApiContext): void {
  for (const change of ["subscribe", "unsubscribe"] as const) {
    app.post(
      `/v1/topics/:topic/${change}`,
      {
        bodyLimit: MAX_BODY_BYTES,
        schema: {
          summary: `${change === "subscribe" ? "Subscribe" : "Unsubscribe"} tokens or users`,
          params: z.object({ topic: topicSchema }),
          querystring: projectQuery,
          body: bodySchema,
          response: { 200: z.object({ results: z.array(resultSchema) }) },
        },
      },
      async ({ params, query, body }) => {
        const project = store.projects.nameOf(query.project);
        const users = body.user === undefined ? [...new Set(body.users)] : [body.user];
        const tokens = body.tokens?.flatMap((token) => token || []);
        const results = tokens
          ? await store.topicClient(project).changeTokens(change, params.topic, tokens)
          : await store.devices(project).topics.change(change, params.topic, users);
        return { results };
      },
    );
  }
}
