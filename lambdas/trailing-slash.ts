export { dropTrailingSlash as handler } from "../lib/gateway/trailing-slash";
