"""The change in mean F1 without each part of RefinedHMRS: python benchmarks/ablation.py"""

from dataclasses import fields

from regimes import DENSE, REGIMES, f1_scores

from hmrs import RefinedHMRS
from hmrs._estimators.refined.stages import Parts

SEEDS = range(100)


def without(part: str) -> RefinedHMRS:
    model = RefinedHMRS()
    model._parts = Parts(**{part: False})
    return model


def main() -> None:
    # outliers.py measures the last part, on tables that need it.
    parts = [field.name for field in fields(Parts) if field.name != "outliers"]
    variants = {part.replace("_", " "): without(part) for part in parts}
    variants["link choice"] = RefinedHMRS(link="semilog")
    print(f"| Without | {' | '.join(variants)} |\n|{'---|' * (len(variants) + 1)}")
    for name, regime in (REGIMES | DENSE).items():
        full = f1_scores(RefinedHMRS(), regime, SEEDS).mean()
        changes = (f1_scores(model, regime, SEEDS).mean() - full for model in variants.values())
        print(f"| {name} | {' | '.join(f'{change:+z.3f}' for change in changes)} |", flush=True)


if __name__ == "__main__":
    main()
