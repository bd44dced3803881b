import type { ComponentChildren, JSX } from "preact";
import type { Loadable } from "../data/hooks.js";
import { Icon, type IconName } from "./icon.js";

/** Shows nothing without a message. */
export function Problem({ message }: { message: string | undefined }): JSX.Element | null {
  return message ? (
    <p class="notice bad" role="alert">
      {message}
    </p>
  ) : null;
}

export function Warnings({ warnings = [] }: { warnings?: readonly string[] }): JSX.Element {
  return (
    <>
      {warnings.map((warning) => (
        <p key={warning} class="notice warn">
          {warning}
        </p>
      ))}
    </>
  );
}

/** Stays in the page while it is empty, since a screen reader announces only changes to such a region. */
export function Announced({ children }: { children: ComponentChildren }): JSX.Element {
  return (
    <div class="announced" role="status">
      {children}
    </div>
  );
}

export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="empty">
      <Icon name={icon} />
      <p>
        <strong>{title}</strong>
      </p>
      <p class="dim">{children}</p>
    </div>
  );
}

export function Loading({ children = "Loading…" }: { children?: string }): JSX.Element {
  return (
    <p class="loading dim" role="status">
      {children}
    </p>
  );
}

interface LoadedProps<Data> {
  from: Loadable<Data>;
  children(data: Data): ComponentChildren;
}

export function Loaded<Data>({ from: { data, error }, children }: LoadedProps<Data>): JSX.Element {
  return (
    <>
      <Problem message={error} />
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
