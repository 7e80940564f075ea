import type { Deployment } from "../deployment";
import { awsAnswer, awsError, notLocal, type Service } from "./aws-endpoint";

/** Parameter Store, with the parameters that the templates define. */
export function parametersService(deployment: Deployment): Service {
  const parameters = deployment.all<{ Value: string }>("AWS::SSM::Parameter");
  return (call) => {
    if (call.operation !== "GetParameter") return notLocal(call);
    const found = parameters.find(({ name }) => name === call.input.Name);
    return found
      ? awsAnswer({ Parameter: { Name: found.name, Value: found.properties.Value } })
      : awsError("ParameterNotFound", "This app defines no such parameter.");
  };
}
