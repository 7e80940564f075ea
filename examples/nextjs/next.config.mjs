// In a clone of the repository, Next.js would take the folder with the outermost lock file for the project.
export default { turbopack: { root: import.meta.dirname } };
