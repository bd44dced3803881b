import type { JSX } from "preact";

export function UserLink({ id }: { id: string }): JSX.Element {
  return (
    <a href={`#/users?${new URLSearchParams({ id })}`}>
      User <bdi>{id}</bdi>
    </a>
  );
}
