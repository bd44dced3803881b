import type { JSX } from "preact";

const PHONE = "M9 3h6a2 2 0 0 1 2 2v14a2 2 0 0 1-2 2H9a2 2 0 0 1-2-2V5a2 2 0 0 1 2-2zM11 17.5h2";
const PATHS = {
  sends: "M20 4 4 11l6.5 2.5L13 20zM10.5 13.5 20 4",
  users: "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4.5 20a7.5 5.5 0 0 1 15 0",
  devices: PHONE,
  phone: PHONE,
  inbox: "M4 13 6.5 5h11L20 13v6H4zM4 13h5l1 2.5h4l1-2.5h5",
  tags: "M6 10a4 4 0 0 1 0 4M10 7.5a9 9 0 0 1 0 9M14.5 5a14 14 0 0 1 0 14",
  lab: "M9 4h6M10 4v6l-5 8.5a1 1 0 0 0 1 1.5h12a1 1 0 0 0 1-1.5L14 10V4M7.5 15h9",
  event: "M13 3 5 13.5h6L10 21l9-11h-6z",
  notification: "M6 17V11a6 6 0 0 1 12 0v6l1 1H5zM10.5 21h3",
  nothing: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zM6.5 6.5l11 11",
};
export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
