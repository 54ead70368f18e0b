// A row of buttons of which one is pressed.
import { button, el } from "../dom.js";

export interface Switches<Key> {
  element: HTMLElement;
  /** Presses the button of `key`, or else the first. Returns the key of that button. */
  press: (key: string | undefined) => Key;
}

export function switches<Key extends string>(
  label: string,
  names: Partial<Record<Key, string>>,
  onChoice: (key: Key) => void,
): Switches<Key> {
  const keys = Object.keys(names) as [Key, ...Key[]];
  const buttons = keys.map((key) => button({}, () => onChoice(key), names[key]));
  return {
    element: el("div", { class: "switches", role: "group", "aria-label": label }, buttons),
    press(wanted) {
      const key = keys.find((each) => each === wanted) ?? keys[0];
      buttons.forEach((each, index) => each.setAttribute("aria-pressed", String(keys[index] === key)));
      return key;
    },
  };
}
