// Package safety asks of a model what a safety case needs: whether it meets a target, which part
// is to blame, and what to change.
//
// [Verify] checks every failure condition and hazard against its target, and [AssessHazards] lists the hazards.
// [FailureModes] is the FMEA, [SinglePoints] finds the single points of failure, and [FaultTree] draws a condition.
// [Assess] divides a target into budgets by the method of Wei et al. 2020 and checks them. [Sweep]
// varies parameters or time, as in Dong et al. 2011. [Sensitivities], [Importances] and [CutSets]
// rank the causes. All of them work on the model's net, so they serve every kind of model.
//
// A large coupled model is solved once, and its rankings and advice come from its minimal cut sets.
//
// Probabilities come with the solver's bounds. Slopes and differences come with estimated errors.
package safety
