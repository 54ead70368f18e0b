// Once a field has held a number from 2^31 up, V8 boxes it in every object of that shape, converts the objects that
// exist, and compiles their users again. The boxes then spread to other shapes. A field that has held anything but a
// number is spared all that.

/** V8 forgets a shape that no object has. */
const samples: object[] = [];

/** @param sample made like the objects that it stands for, with their fields in their order; it is spoilt */
export function keepUnboxed(sample: object): void {
  for (const [key, value] of Object.entries(sample))
    if (typeof value === "number") Object.assign(sample, { [key]: null });
  samples.push(sample);
}
