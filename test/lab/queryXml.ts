import { DOMParser, onErrorStopParsing } from "@xmldom/xmldom";
import xpath from "xpath";

/** Parses XML strictly, and returns a function that evaluates XPath in it. */
export function queryXml(text) {
  const document = new DOMParser({ onError: onErrorStopParsing }).parseFromString(text, "text/xml");
  return (expression) => xpath.select(expression, document);
}
