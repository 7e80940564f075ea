// Built into a file of its own. As dependencies, these two would add some 170 packages to every install.
import ses from "aws-ses-v2-local";

export { buildApp as buildSqs } from "fauxqs";

/** The package's types promise a default export, which a bundler may hand over wrapped once more. */
export const startSesServer = (ses as unknown as { default?: typeof ses }).default ?? ses;
