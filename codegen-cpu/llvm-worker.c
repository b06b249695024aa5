// Does the work of `opt` and `llc` for one module after another, as loading LLVM takes longer than most modules do.
// A job on stdin is the paths of a bitcode file and of its object, each ended by a zero byte. A newline on stdout says
// that it is done. Any failure ends the process. The arguments are LLVM's own options.
#include <llvm-c/BitReader.h>
#include <llvm-c/Core.h>
#include <llvm-c/Support.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <stdbool.h>
#include <stdio.h>

#define INITIALIZE(name)              \
  LLVMInitialize##name##TargetInfo(); \
  LLVMInitialize##name##Target();     \
  LLVMInitialize##name##TargetMC();   \
  LLVMInitialize##name##AsmPrinter()

static bool optimize(LLVMModuleRef module, LLVMTargetMachineRef machine) {
  LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
  LLVMPassBuilderOptionsSetLoopUnrolling(options, false);
  LLVMErrorRef error = LLVMRunPasses(module, "default<O2>", machine, options);
  LLVMDisposePassBuilderOptions(options);
  return !error;
}

static bool compile(const char* input, char* output) {
  LLVMContextRef context = LLVMContextCreate();
  LLVMMemoryBufferRef bitcode;
  LLVMModuleRef module;
  LLVMTargetRef target;
  char* message;
  if (LLVMCreateMemoryBufferWithContentsOfFile(input, &bitcode, &message)) return false;
  if (LLVMParseBitcodeInContext2(context, bitcode, &module)) return false;
  const char* triple = LLVMGetTarget(module);
  if (LLVMGetTargetFromTriple(triple, &target, &message)) return false;
  // The CPU is an attribute of each function. By default, only operations that are marked for it are fused.
  LLVMTargetMachineRef machine =
      LLVMCreateTargetMachine(target, triple, "", "", LLVMCodeGenLevelDefault, LLVMRelocPIC, LLVMCodeModelDefault);
  if (!optimize(module, machine)) return false;
  if (LLVMTargetMachineEmitToFile(machine, module, output, LLVMObjectFile, &message)) return false;
  LLVMDisposeTargetMachine(machine);
  LLVMDisposeMemoryBuffer(bitcode);
  LLVMContextDispose(context);
  return true;
}

int main(int count, const char** arguments) {
  INITIALIZE(X86);
  INITIALIZE(AArch64);
  LLVMParseCommandLineOptions(count, arguments, "");
  char *input = NULL, *output = NULL;
  size_t input_room = 0, output_room = 0;
  while (getdelim(&input, &input_room, 0, stdin) > 0 && getdelim(&output, &output_room, 0, stdin) > 0) {
    if (!compile(input, output)) return 1;
    putchar('\n');
    fflush(stdout);
  }
}
