/** How a program is started inside a site, by the run itself or by any other process of the same user. */
import { InputError } from "../../core/base/errors.js";
import { didYouMean, listOf, quote } from "../../core/base/spelling.js";

export interface Sites {
  /** Of the first process in the run's namespaces, as it is numbered outside them. */
  readonly pid: number;
  /** The backbone first. */
  readonly ids: readonly string[];
}

export const namespaceOf = (site: number): string => `site${site}`;

export const entering = ({ pid }: Sites): string[] =>
  `nsenter --target ${pid} --user --mount --net --pid --preserve-credentials`.split(" ");

export const inSite = (sites: Sites, site: number): string[] => [
  ...entering(sites),
  ...["ip", "netns", "exec", namespaceOf(site)],
];

/** Its arguments are the site's id, the folder and the command. The shell then says so if there is no such command. */
const START = 'hostname "$1" 2>/dev/null; cd "$2" || exit 126; shift 2; exec "$@"';

/**
 * A user's command, with the site's id as its host name. `nsenter` stays between it and its caller: that must sit out a
 * Ctrl-C which the command may survive, and take the command with it when the caller is killed.
 */
export function siteCommand(sites: Sites, id: string, command: readonly string[], folder: string): string[] {
  const site = sites.ids.indexOf(id);
  if (site < 0) {
    const hint = didYouMean(id, sites.ids) ?? `Give an id like ${listOf(sites.ids.slice(0, 3), "or")}.`;
    throw new InputError(`There is no site ${quote(id)}. ${hint}`);
  }
  return [
    ..."setpriv --pdeathsig KILL env --ignore-signal=INT,QUIT".split(" "),
    ...inSite(sites, site),
    ..."unshare --uts setpriv --pdeathsig HUP env --default-signal=INT,QUIT".split(" "),
    ...["sh", "-c", START, id, id, folder, ...command],
  ];
}
