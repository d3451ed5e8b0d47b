/** The dashboard's tables, in the order of their number keys. */

import type { TableName } from "../layout.js";
import { eventsTable } from "./events.js";
import { linksTable } from "./links.js";
import { nodesTable } from "./nodes.js";
import type { Table } from "./table.js";
import { terminalsTable } from "./terminals.js";
import { unitsTable } from "./units.js";

export const TABLES: Readonly<Record<TableName, Table>> = {
  nodes: nodesTable,
  links: linksTable,
  terminals: terminalsTable,
  units: unitsTable,
  events: eventsTable,
};
