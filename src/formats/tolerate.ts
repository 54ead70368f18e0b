import { InputError } from "../util/errors.js";

/** Runs `read`; where the input is damaged, the answer is undefined. */
export type Tolerate = <T>(read: () => T) => T | undefined;

/** For evidence that a report can do without. `report` hears of the first damage only. */
export function tolerating(report: (message: string) => void): Tolerate {
  let reported = false;
  return (read) => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!reported) report(error.message);
      reported = true;
      return undefined;
    }
  };
}

/** For a detail that is not worth a warning. */
export const silently: Tolerate = (read) => tolerating(() => undefined)(read);
