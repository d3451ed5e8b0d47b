/** The testbed file's `emulation` section. The defaults are assumptions typical of lab parts, not measurements. */
import { z } from "zod";

export const emulationSchema = z.strictObject({});
