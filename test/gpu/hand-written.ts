/** A module whose `kernel` has its argument in %rd1, its thread in %r1, and in %p1 whether that is below 5. */
export const handWritten = (body: string) => `.version 7.0
.target sm_75
.address_size 64
.shared .align 4 .b8 cells[16];
.const .u32 fixed = 1;
.visible .entry kernel(.param .u64 data)
.maxntid 256, 1, 1 {
  .reg .pred %p<2>; .reg .b32 %r<4>; .reg .b64 %rd<3>;
  ld.param.u64 %rd1, [data];
  mov.u32 %r1, %tid.x;
  setp.lt.u32 %p1, %r1, 5;
  ${body}
  ret;
}
`;
