export { type TestLink, type TestUser, withIdentity, withLink, withRefusal } from "./events";
export {
  type LocalSesame,
  type StartOptions,
  startSesame,
  type TestLogin,
  type TestMail,
} from "./local-sesame";
