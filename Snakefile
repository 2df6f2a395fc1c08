include: "workflow/Snakefile"


rule reproduce:
    input:
        rules.all.input,
