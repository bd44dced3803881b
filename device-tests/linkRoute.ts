import type { Phone } from "pushtap/harness";

/** The route that links are tested with. The test skips if the app sends its visitor elsewhere, as to a sign-in. */
export async function reachableLinkRoute(
  phone: Phone,
  skip: (condition: boolean, reason: string) => void,
): Promise<string> {
  const { home, linkRoute } = phone.app;
  const start = await phone.route();
  await phone.visit(linkRoute);
  const end = await phone.route();
  // An app that stays at its home route may be ignoring links, which is for the test to find.
  const isRedirected = end !== linkRoute && (end !== start || start !== home);
  skip(
    isRedirected,
    `the app redirects ${linkRoute} to ${end}: set app.linkRoute to a page that a guest may open`,
  );
  await phone.visit(home);
  return linkRoute;
}
