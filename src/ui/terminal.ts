/** Whether there is a terminal to draw on. */

export interface Terminal {
  readonly stdin: NodeJS.ReadStream;
  readonly stdout: NodeJS.WriteStream;
}

export function canShowDashboard({ stdin, stdout }: Terminal = process): boolean {
  return Boolean(stdin.isTTY && stdout.isTTY) && process.env.TERM !== "dumb";
}
