namespace Spear2Emu.Toolchain.Reference;

/// <summary>How something that RISC-V or MIPS does in one instruction is written for SPEAR2.</summary>
/// <param name="Names">The foreign mnemonics that it answers, separated by spaces.</param>
/// <param name="Ours">Instructions, one for each line.</param>
internal sealed record Translation(string Names, string Theirs, string[] Ours, string Note = "")
{
    /// <summary>For an error message.</summary>
    public string Hint =>
        $"For '{Theirs}', write {string.Join(", then ", Ours.Select(line => $"'{line}'"))}. {Note}".TrimEnd();
}

/// <summary>The table for those who know RISC-V or MIPS, in the manual, the lab and errors.</summary>
internal static class Translations
{
    public static IReadOnlyList<Translation> All { get; } =
    [
        new("addu", "add r1, r2, r3", ["mov r1, r2", "add r1, r3"], "The first operand is also the destination."),
        new("addiu", "addi r1, r2, 4", ["mov r1, r2", "addi r1, 4"], "The constant is -32 to 31."),
        new("subu", "sub r1, r1, r2", ["sub r1, r2"]),
        new("subi", "subi r1, r1, 4", ["addi r1, -4"]),
        new("mv move", "mv r1, r2", ["mov r1, r2"]),
        new("lui auipc", "lui r1, 0x12345", ["li r1, 0x12345000"], "'li' loads any constant, and 'la' any address."),
        new("xor", "xor r1, r1, r2", ["eor r1, r2"]),
        new("nor", "nor r1, r1, r2", ["or r1, r2", "not r1"]),
        new("andi ori xori", "andi r1, r1, 15", ["li r12, 15", "and r1, r12"], "Likewise 'or' and 'eor'."),
        new("sll slli sllv", "slli r1, r1, 2", ["sli r1, 2"], "'sl' shifts by a register."),
        new("srl srli srlv", "srli r1, r1, 2", ["sri r1, 2"], "'sr' shifts by a register."),
        new(
            "mul mult multu muli mulh", "mul r1, r2, 10", ["mov r1, r2", "sli r1, 2", "add r1, r2", "sli r1, 1"],
            "There is no multiplier: shift and add, in a loop if neither factor is known."),
        new(
            "div divu rem remu", "divu r1, r1, 8", ["sri r1, 3"],
            "There is no divider: shift, or subtract in a loop."),
        new(
            "slt slti sltu sltiu", "slt r1, r2, r3", ["cmp_lt r2, r3", "ldli r1, 0", "addi_ct r1, 1"],
            "A compare sets the flag COND, not a register."),
        new("lw", "lw r1, 4(r2)", ["mov r1, r2", "addi r1, 4", "ldw r1, r1"], "An address is one register."),
        new("sw", "sw r1, 0(r2)", ["stw r1, r2"]),
        new("lb lbu lh lhu", "lbu r1, 0(r2)", ["ldbu r1, r2"], "Likewise 'ldb', 'ldh' and 'ldhu'."),
        new("sb sh", "sb r1, 0(r2)", ["stb r1, r2"], "Likewise 'sth'."),
        new("beq", "beq r1, r2, there", ["cmp_eq r1, r2", "jmpi_ct there"]),
        new("bne", "bne r1, r2, there", ["cmp_eq r1, r2", "jmpi_cf there"]),
        new("blt bltu bltz", "blt r1, r2, there", ["cmp_lt r1, r2", "jmpi_ct there"], "Unsigned: 'cmpu_lt'."),
        new("bge bgeu bgez", "bge r1, r2, there", ["cmp_lt r1, r2", "jmpi_cf there"]),
        new("bgt bgtu bgtz", "bgt r1, r2, there", ["cmp_gt r1, r2", "jmpi_ct there"], "Unsigned: 'cmpu_gt'."),
        new("ble bleu blez", "ble r1, r2, there", ["cmp_gt r1, r2", "jmpi_cf there"]),
        new("beqz", "beqz r1, there", ["cmpi_eq r1, 0", "jmpi_ct there"], "No register is always zero."),
        new("bnez", "bnez r1, there", ["cmpi_eq r1, 0", "jmpi_cf there"]),
        new("j b", "j there", ["jmpi there"], "There are no delay slots."),
        new("jal", "jal there", ["call there"], "The return address goes to r14."),
        new("jalr", "jalr r1", ["jsr r1"]),
        new("ret jr", "ret", ["rts"], "'jmp r1' jumps to the address in any register."),
        new("ecall syscall", "ecall", ["halt"], "That ends the run, with the exit code in r1."),
    ];

    public static Translation? For(string mnemonic) =>
        All.FirstOrDefault(row => row.Names.Split(' ').Contains(mnemonic, StringComparer.OrdinalIgnoreCase));
}
