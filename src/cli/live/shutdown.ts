/** What a command says when it ends with beams that may still be lit. */

/** Makes the command fail if any of the units that did not confirm its shutdown is a transceiver. */
export function tellOfLitBeams(unconfirmed: readonly string[]): void {
  const lit = unconfirmed.filter((unit) => unit.includes("/transceiver-"));
  if (lit.length === 0) return;
  console.error(
    `Beams may still be lit: the shutdown is not confirmed by ${lit.join(", ")}. Run \`fso stop FILE\`, or cut their power.`,
  );
  process.exitCode ||= 1;
}
