import { type JSX, render } from "preact";
import { useEffect, useState } from "preact/hooks";
import { apiKey, onKeyChange, takeKeyFromAddress } from "./data/apiKey.js";
import { Shell } from "./shell.js";
import { SignIn } from "./signIn.js";
import { applyTheme, storedTheme } from "./ui/theme.js";

function Console(): JSX.Element {
  const [key, setKey] = useState(apiKey());
  useEffect(() => onKeyChange(() => setKey(apiKey())), []);
  return key ? <Shell key={key} /> : <SignIn />;
}

applyTheme(storedTheme());
takeKeyFromAddress();
addEventListener("hashchange", takeKeyFromAddress);
render(<Console />, document.body);
