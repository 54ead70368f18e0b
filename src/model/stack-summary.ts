/** The worst case of the main stack, as `fwlens stack` gives it. */
export interface StackSummary {
  bytes: number;
  bounded: boolean;
  available?: number;
}
