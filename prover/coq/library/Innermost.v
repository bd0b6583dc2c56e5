(** The cost of innermost evaluation. With Definitions.v, this is all that a statement about it
    uses.
    Values are terms that are not evaluated again, stuck calls included. *)

From Prover Require Export Definitions.

(** * Matching. A variable that is bound already must meet the same value. *)

Definition binding := list (nat * term).

Fixpoint lookup x (sigma : binding) :=
  match sigma with [] => None | (y, v) :: sigma => if x =? y then Some v else lookup x sigma end.

Fixpoint same_term s t := match s, t with
  | Var x, Var y => x =? y
  | Fun f ss, Fun g ts =>
      (f =? g) && (fix all ss ts := match ss, ts with
                     | [], [] => true | s :: ss, t :: ts => same_term s t && all ss ts | _, _ =>
                       false
                     end) ss ts
  | _, _ => false
  end%bool.

(** The n arguments of a value with root f. *)
Definition parts f n v := match v with
  | Fun g vs => if ((f =? g) && (n =? length vs))%bool then Some vs else None
  | Var _ => None
  end.

Definition in_turn (m : term -> term -> binding -> option binding) :=
  fix all ps vs sigma := match ps, vs with
    | p :: ps, v :: vs => match m p v sigma with Some tau => all ps vs tau | None => None end
    | _, _ => Some sigma
    end.

Fixpoint matches p v sigma : option binding := match p with
  | Var x => match lookup x sigma with
             | None => Some ((x, v) :: sigma)
             | Some w => if same_term w v then Some sigma else None
             end
  | Fun f ps => match parts f (length ps) v with Some vs => in_turn matches ps vs sigma | None =>
    None end
  end.

Section System.
Variable R : list rule.

(** * One call, given what the calls in it do. [call t c v]: t may return v at cost c. *)

Section Call.
Variable call : term -> nat -> term -> Prop.

Inductive evaluates sigma : list term -> nat -> list term -> Prop :=
| no_term : evaluates sigma [] 0 []
| a_value x v ts c vs :
    lookup x sigma = Some v -> evaluates sigma ts c vs -> evaluates sigma (Var x :: ts) c (v :: vs)
| arguments_first f us c ws d v ts e vs :
    evaluates sigma us c ws ->
    (if defined R f then call (Fun f ws) d v else d = 0 /\ v = Fun f ws) ->
    evaluates sigma ts e vs -> evaluates sigma (Fun f us :: ts) (c + (d + e)) (v :: vs).

(** The conditions, from left to right. The outcome is None if one fails. *)
Inductive tries : list (term * term) -> binding -> nat -> option binding -> Prop :=
| all_hold sigma : tries [] sigma 0 (Some sigma)
| one_holds a b cs sigma c v tau d outcome :
    evaluates sigma [a] c [v] -> matches b v sigma = Some tau -> tries cs tau d outcome ->
    tries ((a, b) :: cs) sigma (c + d) outcome
| one_fails a b cs sigma c v :
    evaluates sigma [a] c [v] -> matches b v sigma = None -> tries ((a, b) :: cs) sigma c None.

(** Some of the rules that match t fail, or all. The order of the attempts makes no difference. *)
Inductive failing (all : bool) t : list rule -> nat -> Prop :=
| no_rule : failing all t [] 0
| passed_over rho rest c :
    all = false \/ matches (lhs rho) t [] = None -> failing all t rest c ->
      failing all t (rho :: rest) c
| failed rho rest sigma c d :
    matches (lhs rho) t [] = Some sigma -> tries (conditions rho) sigma c None ->
    failing all t rest d -> failing all t (rho :: rest) (c + d).

Inductive one_call t : nat -> term -> Prop :=
| fires before rho after sigma c tau d e v :
    R = before ++ rho :: after -> matches (lhs rho) t [] = Some sigma ->
    tries (conditions rho) sigma c (Some tau) -> failing false t (before ++ after) d ->
    evaluates tau [rhs rho] e [v] -> one_call t (c + (d + (1 + e))) v
| stuck c : failing true t R c -> one_call t c t.
End Call.

(** The runs that end, with calls nested at most h deep. *)
Fixpoint run h t c v := match h with 0 => False | S h => run h t c v \/ one_call (run h) t c v end.

(** * Runs that do not end *)

Fixpoint subterms t := t :: match t with Var _ => [] | Fun _ ts => flat_map subterms ts end.
Definition next_term rho (left : list (term * term)) := match left with [] => rhs rho | c :: _ =>
  fst c end.

(** The call t may make the call u, in a condition or in the right-hand side. *)
Inductive makes t : term -> Prop :=
| making h rho sigma held left c tau g us d ws :
    In rho R -> matches (lhs rho) t [] = Some sigma -> conditions rho = held ++ left ->
    tries (run h) held sigma c (Some tau) ->
    In (Fun g us) (subterms (next_term rho left)) -> defined R g = true ->
    evaluates (run h) tau us d ws -> makes t (Fun g ws).

Inductive ends t : Prop := ending : (forall u, makes t u -> ends u) -> ends t.

(** For basic start terms, whose arguments are values as they are. *)
Definition innermost_at_most (start : term -> Prop) (bound : Q -> Q) :=
  forall n t, start t -> size t <= n ->
  ends t /\ forall h c v, run h t c v -> (Qn c <= bound (Qn n))%Q.

End System.
