/** The dashboard's tables, in the order of their number keys. */
import { eventsTable } from "../widgets/events.js";
import { linksTable } from "../widgets/links.js";
import { nodesTable } from "../widgets/nodes.js";
import type { Table } from "../widgets/table.js";
import { terminalsTable } from "../widgets/terminals.js";
import { unitsTable } from "../widgets/units.js";
import type { TableName } from "./layout.js";

export const TABLES: Readonly<Record<TableName, Table>> = {
  nodes: nodesTable,
  links: linksTable,
  terminals: terminalsTable,
  units: unitsTable,
  events: eventsTable,
};
