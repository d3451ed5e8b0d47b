/** Where the port of an emulated unit is, in a folder of lasting names. */
import { join } from "node:path";

/** Such as `FOLDER/n4-gimbal-1` for `n4/gimbal-1`. */
export function portIn(folder: string, unit: string): { path: string; baud: number } {
  return { path: join(folder, unit.replace("/", "-")), baud: 115_200 };
}
