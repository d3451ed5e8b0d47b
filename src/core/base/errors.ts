/** The two ways in which the product fails on purpose. Anything else that is thrown is a bug. */

/** Wrong usage or input. The message names the place, the cause and what to do. Commands exit 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** A run, test or check that could not go on, such as a port in use or a refused lease. Commands exit 1. */
export class RunError extends Error {
  override readonly name = "RunError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
