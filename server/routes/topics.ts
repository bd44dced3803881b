import { z } from "zod";
import { phpList } from "../../src/fcm/phpShapes.js";
import { topicSchema } from "../../src/fcm/request.js";
import { topicAccess } from "../../src/fcm/topicAccess.js";
import { changeSubscription, type TopicAccess } from "../../src/fcm/topics.js";
import type { Api, ApiContext } from "../api.js";
import { problemSchema, projectQuery } from "./shapes.js";

const MOST_TOKENS = 10_000;

const resultSchema = problemSchema
  .partial()
  .extend({ token: z.string(), outcome: z.enum(["accepted", "dead", "failed"]) });

export function topicRoutes(app: Api, { store: { projects }, fcm }: ApiContext): void {
  const accessByProject = new Map<string, TopicAccess>();

  for (const change of ["subscribe", "unsubscribe"] as const) {
    app.post(
      `/v1/topics/:topic/${change}`,
      {
        schema: {
          summary: change === "subscribe" ? "Subscribe tokens to a topic" : "Unsubscribe tokens from a topic",
          params: z.object({ topic: topicSchema }),
          querystring: z.object(projectQuery),
          body: z.strictObject({ tokens: phpList(z.string(), MOST_TOKENS) }),
          response: { 200: z.object({ results: z.array(resultSchema) }) },
        },
      },
      async ({ params, query, body }) => {
        const project = projects.nameOf(query.project);
        const access = accessByProject.get(project) ?? topicAccess(projects.account(project), fcm);
        accessByProject.set(project, access);
        return { results: await changeSubscription(access, change, params.topic, body.tokens) };
      },
    );
  }
}
