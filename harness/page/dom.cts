// Elements of a frame belong to another window, so these helpers never use `instanceof`.
import { collapse } from "./naming.cjs";

/** False in a DOM without a layout engine, where everything has the size zero. */
export const hasLayout = (document: Document): boolean =>
  document.documentElement.getBoundingClientRect().width > 0;

export function styleOf(element: Element): CSSStyleDeclaration {
  return (element.ownerDocument.defaultView ?? window).getComputedStyle(element);
}

export const isElement = (node: Node): node is Element => node.nodeType === 1;

/** The parent as it is drawn, through slots and shadow roots. */
export function parentOf(node: Element | Text): Element | null {
  return node.assignedSlot ?? node.parentElement ?? (node.parentNode as ShadowRoot | null)?.host ?? null;
}

/** The element and its parents, innermost first. */
export function lineOf(element: Element | null): Element[] {
  const line: Element[] = [];
  for (let each = element; each; each = parentOf(each)) line.push(each);
  return line;
}

export const holds = (outer: Element, inner: Element | null): boolean => lineOf(inner).includes(outer);

/** The children as they are drawn. A closed `details` draws only its summary. */
export function childrenOf(element: Element): Node[] {
  if (element.matches("details:not([open])"))
    return [...element.children].filter((each) => each.matches("summary"));
  const assigned = element.localName === "slot" ? (element as HTMLSlotElement).assignedNodes() : [];
  return assigned.length > 0 ? assigned : [...(element.shadowRoot ?? element).childNodes];
}

/** The elements at a point, topmost first, inside shadow roots too. */
export function stackAt(root: Document | ShadowRoot, x: number, y: number): Element[] {
  const stack = root.elementsFromPoint(x, y);
  const inner = stack[0]?.shadowRoot;
  return inner && inner !== root ? stackAt(inner, x, y) : stack;
}

/** Every element of a document, its shadow roots and the frames that it may read. */
export function allElements(root: Document | ShadowRoot = document): Element[] {
  return [...root.querySelectorAll("*")].flatMap((element) => {
    const inner = element.shadowRoot ?? (element as HTMLIFrameElement).contentDocument;
    return inner ? [element, ...allElements(inner)] : element;
  });
}

/** A short name for an error message, such as `<div id="splash"> "Loading"`. */
export function describe(element: Element): string {
  const name = ["id", "name", "class"].find((each) => element.getAttribute(each));
  const attribute = name ? ` ${name}="${element.getAttribute(name)?.slice(0, 60)}"` : "";
  const text = collapse(element.textContent).slice(0, 40);
  return `<${element.localName}${attribute}>${text && ` "${text}"`}`;
}

export function fire(
  element: Element,
  kind: "Event" | "MouseEvent" | "PointerEvent" | "KeyboardEvent",
  type: string,
  init = {},
): boolean {
  const Kind: new (type: string, init: EventInit) => Event = (element.ownerDocument.defaultView ?? window)[
    kind
  ];
  return element.dispatchEvent(new Kind(type, { bubbles: true, cancelable: true, composed: true, ...init }));
}
