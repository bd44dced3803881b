/** A constructor parameter. `type` is PHP's, with class names in full; an untyped parameter is `mixed`. */
export interface EventParam {
  name: string;
  type: string;
  required: boolean;
  variadic?: boolean;
}

/** An event class, as far as `new $class(...$payload)` is concerned. */
export interface EventClass {
  class: string;
  params: EventParam[];
  /** Where it is declared: `app`, `built-in`, or the name of a Composer package. */
  source: string;
  /** Why `params` may be wrong. A payload that does not fit them is then only warned about. */
  doubt?: string;
  /** Why the constructor could not be read. `params` is then empty, and any payload passes with a warning. */
  unread?: string;
}
