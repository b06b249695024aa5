/** Thrown while kernels are generated. Their pipeline then runs on the CPU, and users see the message as the reason. */
export class Obstacle extends Error {
  override readonly name = "Obstacle";
}
